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
  run:
    property: full-write
