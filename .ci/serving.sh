# Sourced. `serve COMMAND...` starts a server on a free loopback port, sets $url, and stops it at exit.
scratch="$(mktemp -d)"
trap 'kill ${server:-} 2>/dev/null; wait; rm -rf "$scratch"' EXIT

serve() {
    "$@" --listen 127.0.0.1:0 2>"$scratch/log" &
    server=$!
    until url="$(grep -so 'http://[0-9.:]*' "$scratch/log")"; do
        kill -0 "$server" || { cat "$scratch/log"; exit 1; }
        sleep 0.1
    done
}
