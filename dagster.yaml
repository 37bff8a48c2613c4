# Used by a bare `dagster dev` in this folder, which would otherwise send usage telemetry.
telemetry:
  enabled: false
nux:
  enabled: false
