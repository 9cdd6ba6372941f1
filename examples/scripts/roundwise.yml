# The globals of a Roundwise script, for the linter selene.
base: luau
globals:
  args:
    any: true
  message:
    args:
      - type: string
      - type: table
        required: false
  network.id_bits:
    property: read-only
  network.m:
    property: read-only
  network.max_degree:
    property: read-only
  network.n:
    property: read-only
  run:
    property: full-write
