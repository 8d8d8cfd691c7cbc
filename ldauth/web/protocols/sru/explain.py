"""The record in which the server describes itself, in ZeeRex."""

import re
from collections.abc import Mapping
from urllib.parse import urlsplit

from ldauth.web.protocols.sru.indexes import CONTEXTS, INDEXES, RELATIONS
from ldauth.web.protocols.xml_records import element

NAMESPACE = "http://explain.z3950.org/dtd/2.0/"


def record(url: str, version: str, title: str, schemas: Mapping[str, str], usual: int, most: int) -> str:
    """`schemas` has each short name and its identifier. `usual` and `most` are numbers of records on a page."""
    address = urlsplit(url)
    stated = re.search(":([0-9]+)$", address.netloc)  # The client's word, which may be no port at all.
    port = stated[1] if stated else 443 if address.scheme == "https" else 80
    return "\n".join(
        [
            f'<explain xmlns="{NAMESPACE}">',
            f'<serverInfo protocol="SRU" version="{version}" transport="{address.scheme}" method="GET POST SOAP">',
            element("host", address.hostname) + element("port", port) + element("database", address.path[1:]),
            f"</serverInfo>\n<databaseInfo>{element('title', title)}</databaseInfo>\n<indexInfo>",
            *(f'<set name="{name}" identifier="{uri}"/>' for name, uri in CONTEXTS.items()),
            *(
                f'<index search="true" scan="{str(index.has_names).lower()}" sort="false"><title>{index.title}</title>'
                f'<map><name set="{name.partition(".")[0]}">{name.partition(".")[2]}</name></map></index>'
                for name, index in INDEXES.items()
            ),
            "</indexInfo>\n<schemaInfo>",
            *(
                f'<schema name="{name}" identifier="{uri}" retrieve="true"><title>{name}</title></schema>'
                for name, uri in schemas.items()
            ),
            "</schemaInfo>\n<configInfo>",
            f'<default type="numberOfRecords">{usual}</default>',
            f'<default type="retrieveSchema">{next(iter(schemas))}</default>',
            f'<setting type="maximumRecords">{most}</setting>',
            *(f'<supports type="relation">{name}</supports>' for name in RELATIONS),
            '<supports type="maskingCharacter">*</supports>',
            "</configInfo>\n</explain>",
        ]
    )
