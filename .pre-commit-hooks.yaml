- id: pixwring-optimize
  name: Optimise PNG and GIF files
  description: Makes images smaller in place, changing nothing that shows.
  entry: pixwring optimize
  language: rust
  files: '(?i)\.(png|apng|gif)$'
  require_serial: true
- id: pixwring-check
  name: Check that PNG and GIF files are optimised
  description: Fails if an image could be smaller, and changes nothing.
  entry: pixwring optimize --check
  language: rust
  files: '(?i)\.(png|apng|gif)$'
  require_serial: true
