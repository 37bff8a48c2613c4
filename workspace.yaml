# TNUOS_INPUTS and TNUOS_STORE say where the files are; without them, the built-in example runs.
load_from:
  - python_module:
      module_name: tnuos_pipeline.defs.definitions
      location_name: tnuos
