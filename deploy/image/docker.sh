# shellcheck shell=bash
# The steps of ./check with a Docker engine.

build() { docker build --tag feint .; }

start() {
  container=$(docker run --detach --read-only --cap-drop ALL --publish 127.0.0.1::9464 feint)
  # shellcheck disable=SC2034
  metrics=$(docker port "$container" 9464)
}

inside() { docker exec "$container" "$@"; }

stop() { docker stop "$container" >/dev/null && [[ $(docker wait "$container") == 0 ]]; }

size() { docker image inspect --format '{{.Size}}' feint; }

remove() { docker rm --force --volumes "${container:-}" >/dev/null; }
