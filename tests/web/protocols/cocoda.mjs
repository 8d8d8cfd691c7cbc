// Asks as Cocoda does, and prints what it got. Arguments: the API's address, a scheme's URI, a concept's URI, a word.
// By its name, Node would take the CommonJS build, which Node 18 cannot load.
import { cdk, SkosmosApiProvider } from "./node_modules/cocoda-sdk/dist/esm/index.js"

const [api, schemeUri, uri, search] = process.argv.slice(-4)
const scheme = { uri: schemeUri, VOCID: "-" }
cdk.addProvider(SkosmosApiProvider)
const registry = cdk.initializeRegistry({ provider: "SkosmosApi", api, schemes: [scheme] })
registry.languages = ["fr"]
const concept = { uri, inScheme: [scheme] }
console.log(JSON.stringify({
  schemes: await registry.getSchemes(),
  types: await registry.getTypes({ scheme }),
  top: await registry.getTop({ scheme }),
  concepts: await registry.getConcepts({ concepts: [concept] }),
  narrower: await registry.getNarrower({ concept }),
  ancestors: await registry.getAncestors({ concept }),
  found: await registry.search({ search, scheme }),
}, (key, value) => (key.startsWith("_") ? undefined : value)))
