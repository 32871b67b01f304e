# shellcheck shell=bash
# serves_live_page RUNNER... FEINT SCENARIOS: whether an installed `feint live` serves its page and
# a frame. RUNNER is a command that runs another in the system to test, which needs only bash.
serves_live_page() {
  # shellcheck disable=SC2016  # that system's shell expands it
  "${@:1:$#-2}" bash -euc '
    coproc { exec "$0" live "$1/courier.yaml" --listen 127.0.0.1:0; }
    trap "kill $!" EXIT
    read -r announcement <&"${COPROC[0]}"
    [[ $announcement =~ 127.0.0.1:([0-9]+) ]]
    get() {
      exec 4<>"/dev/tcp/127.0.0.1/${BASH_REMATCH[1]}"
      printf "GET %s HTTP/1.0\r\nHost: localhost\r\n\r\n" "$1" >&4
      cat <&4
    }
    [[ $(get /) == *"<canvas"* && $(get /news) == *"\"obedient\""* ]]
    echo "feint live serves its page"' "${@: -2}"
}
