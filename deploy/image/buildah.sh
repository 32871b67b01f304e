# shellcheck shell=bash
# The steps of ./check as root with no engine, no container registry and no namespaces.
export STORAGE_DRIVER=vfs BUILDAH_ISOLATION=chroot BUILDAH_FORMAT=docker

# Makes a stand-in for debian:bookworm-slim from Debian's packages.
make_base() {
  local root base
  root=$(mktemp --suffix .tar)
  mmdebstrap --variant=minbase \
    --dpkgopt='path-exclude=/usr/share/'{doc,info,locale,man}'/*' \
    --dpkgopt='path-include=/usr/share/doc/*/copyright' bookworm "$root"
  base=$(buildah from scratch)
  buildah add --quiet "$base" "$root" /
  buildah config --env PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin "$base"
  buildah commit --quiet --rm "$base" feint-base
  rm "$root"
}

build() {
  buildah inspect --type image feint-base &>/dev/null || make_base
  buildah bud --pull-never --build-arg BASE=localhost/feint-base --tag feint .
}

free_address() {
  python3 -c 'import socket; print("%s:%d" % socket.create_server(("127.0.0.1", 0)).getsockname())'
}

# A chroot shares this machine's network and process ids.
start() {
  container=$(buildah from --pull-never localhost/feint)
  metrics=$(free_address)
  buildah config --env "FEINT_LISTEN=$(free_address)" --env "FEINT_METRICS_LISTEN=$metrics" \
    "$container"
  local entrypoint
  entrypoint=$(buildah inspect --format '{{index .Docker.Config.Entrypoint 0}}' "$container")
  # shellcheck disable=SC2016  # the container's shell expands it
  exec 3< <(inside sh -c 'echo $$; exec "$0"' "$entrypoint" && echo stopped)
  read -r server <&3
}

inside() { buildah run "$container" -- "$@" </dev/null; }

stop() { kill -TERM "$server" && server= && [[ $(timeout 60 cat <&3) == stopped ]]; }

size() { du --summarize --bytes "$(buildah mount "$container")" | cut -f1; }

remove() {
  [[ -z ${server:-} ]] || kill -KILL "$server" || true
  buildah rm "${container:-}" >/dev/null
}
