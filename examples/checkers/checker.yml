# The globals of a Roundwise checker, for the linter selene.
base: luau
globals:
  args:
    any: true
  check:
    property: full-write
  inputs:
    property: full-write
  measure:
    args:
      - type: string
      - type: number
