- id: isopath
  name: isopath
  description: Finds code that throws, in JavaScript, TypeScript and Python.
  entry: isopath check
  language: rust
  # An edit in one file can break another, so the whole project is checked.
  pass_filenames: false
  files: \.([cm]?[jt]s|[jt]sx|vue|svelte|astro|html|pyi?)$
