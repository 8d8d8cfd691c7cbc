#!/usr/bin/env bash
# Builds the Dockerfile, loads a file and serves it as the image's user: deploy/try-image.sh FILE [PORT]
# It needs root, curl, and Debian's buildah and mmdebstrap, but no container daemon and no image registry.
set -euo pipefail
file=$(realpath "$1") port=${2:-8765}
cd "$(dirname "$0")/.."

work=$(mktemp -d) server=
stop() {
  [ -z "$server" ] || { kill "$server" && wait "$server"; } || true
  server=
}
trap 'stop; rm -rf --one-file-system "$work"' EXIT
chmod 755 "$work"
# Its own storage, so the stand-in for the base never takes the place of a real image of that name.
buildah=(buildah --root "$work/images" --runroot "$work/run" --storage-driver vfs)
export BUILDAH_ISOLATION=chroot

base=$(sed -n 's/^FROM //p' deploy/Dockerfile) certificates=/etc/ssl/certs/ca-certificates.crt
mmdebstrap --quiet --variant=minbase --include=python3-venv,python-is-python3,ca-certificates \
  --customize-hook="upload $certificates $certificates" "${base##*-}" "$work/base.tar"
container=$("${buildah[@]}" from scratch)
"${buildah[@]}" add --quiet "$container" "$work/base.tar" /
"${buildah[@]}" config --env PIP_CERT=$certificates "$container"  # pip then trusts what this machine trusts.
"${buildah[@]}" commit --quiet --rm "$container" "$base"
"${buildah[@]}" build --pull-never --file deploy/Dockerfile --tag ldauth .

container=$("${buildah[@]}" from --pull-never ldauth)
entrypoint=$("${buildah[@]}" inspect --format '{{index .OCIv1.Config.Entrypoint 0}}' "$container")
"${buildah[@]}" copy --quiet --chmod 644 "$container" "$file" /tmp/records
run=("${buildah[@]}" run "$container" --)
[ "$("${run[@]}" id -un)" = ldauth ]
"${run[@]}" "$entrypoint" load /tmp/records --base-uri "http://127.0.0.1:$port/"
"${run[@]}" "$entrypoint" serve --host 127.0.0.1 --port "$port" &
server=$!

ask=(curl --fail --silent --show-error --location)
"${ask[@]}" --retry 60 --retry-delay 1 --retry-connrefused --output /dev/null "http://127.0.0.1:$port/healthz" 2>/dev/null
query='SELECT ?uri { ?uri a <http://www.w3.org/2004/02/skos/core#Concept> } LIMIT 1'
uri=$("${ask[@]}" --header 'Accept: text/csv' --data-urlencode "query=$query" "http://127.0.0.1:$port/sparql" | tr -d '\r' | tail -1)
"${ask[@]}" --header 'Accept: text/turtle' "$uri" | grep prefLabel
"${ask[@]}" --header 'Accept: text/html' "$uri" | grep '<h1>'
stop  # buildah calls this an error.
echo "The image works."
