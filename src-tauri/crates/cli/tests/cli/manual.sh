# Stands before the commands of a page of the manual. It makes `inlay` and `curl` run as written, except that the
# instance takes a free port in place of 8800, and a connection to Domo goes to the stand-in that the test serves.

set -euo pipefail

state="$PWD/.manual"
mkdir -p "$state/tools"
touch "$state/servers"
# A page can run no other program, and reaches no keychain.
for tool in cat cp curl env grep head jq mkdir mv sed sleep tail; do
  ln -s "$(command -v "$tool")" "$state/tools/$tool"
done
PATH="$state/tools"
export DBUS_SESSION_BUS_ADDRESS="unix:path=$state/no-bus"

finish() {
  local status=$?
  while read -r server; do kill "$server" || status=1; done <"$state/servers"
  # `set -e` passes over a failure before `&&` or inside an argument.
  if [ -e "$state/failed" ]; then status=1; fi
  exit "$status"
}
trap finish EXIT

fail() {
  echo "$1" >&2
  : >"$state/failed"
  return 1
}

# Notes a command, and sets `arguments` to its own with the instance's real address.
begin() {
  local line="$*" address=127.0.0.1:8800
  echo "\$ ${line//$'\n'/ }" >>"$state/commands"
  shift
  if [ -s "$state/ready" ]; then address="$(jq -r '.url | ltrimstr("http://")' "$state/ready")"; fi
  arguments=("${@//127.0.0.1:8800/$address}")
}

# Takes these flags and their values out of `arguments`.
drop_flags() {
  local kept=() index
  for ((index = 0; index < ${#arguments[@]}; index++)); do
    if [[ " $* " == *" ${arguments[index]} "* ]]; then index=$((index + 1)); else kept+=("${arguments[index]}"); fi
  done
  arguments=("${kept[@]}")
}

serve() {
  drop_flags --port
  : >"$state/ready"
  "$INLAY" "${arguments[@]}" --port 0 >"$state/ready" 2>"$state/log" &
  local server=$!
  until [ -s "$state/ready" ]; do
    kill -0 "$server" || fail "$(cat "$state/log")" || return
    sleep 0.05
  done
  echo "$server" >>"$state/servers"
  cat "$state/ready"
}

inlay() {
  local arguments name secrets=()
  begin inlay "$@"
  case " $* " in
    " serve "*) serve; return ;;
    " cluster "* | *" --cluster "*) arguments+=(--help) ;;
    *" connection add "*)
      drop_flags --instance --api --embed --client-id
      arguments+=(--instance "$STAND_IN_URL" --api "$STAND_IN_URL" --embed "$STAND_IN_URL")
      arguments+=(--client-id "$STAND_IN_CLIENT_ID")
      ;;
  esac
  # Only the variables that the page has set get real secrets, so their names are tested too.
  for name in "${!INLAY_CLIENT_SECRET_@}"; do secrets+=("$name=$STAND_IN_CLIENT_SECRET"); done
  for name in "${!INLAY_DEVELOPER_TOKEN_@}"; do secrets+=("$name=$STAND_IN_DEVELOPER_TOKEN"); done
  env "${secrets[@]}" "$INLAY" "${arguments[@]}" || fail "inlay $1 failed"
}

curl() {
  local arguments argument
  begin curl "$@"
  [ -s "$state/ready" ] || fail "curl comes before inlay serve" || return
  for argument in "${arguments[@]}"; do
    if [[ "$argument" == http*://* && "$argument" != http://127.0.0.1:* ]]; then
      fail "$argument is not on loopback" || return
    fi
  done
  command curl --silent --show-error --fail-with-body --connect-to ::127.0.0.1: "${arguments[@]}" || fail "curl failed"
}
