site_name: dcluster-smerc
site_description: R's DCluster and smerc, and SaTScan's scans, in Python
use_directory_urls: false  # The built site also works from a folder, without a server.
theme:
  name: readthedocs
  highlightjs: false  # It would load from the network.
  navigation_depth: 2
hooks: [scripts/manual/api.py]
extra_css: [manual.css]
markdown_extensions:
  - codehilite: {guess_lang: false}
validation:
  omitted_files: warn
  anchors: warn
  unrecognized_links: warn
nav:
  - Start: index.md
  - Installing: installing.md
  - Bring what you have:
      - An R script: validating.md
      - A SaTScan project: projects.md
      - A downloaded file: files.md
  - Walk-throughs:
      - The circular scan: tutorial.md
      - Choosing a method: methods.md
      - Space and time: spacetime.md
      - A daily run: daily.md
      - An area of concern: area.md
      - DCluster: dcluster.md
      - Weighted likelihood ratio tests: walr.md
  - Reference:
      - The command line: command-line.md
      - The report: report.md
      - For R users: r-users.md
      - Differences from R: differences.md
      - Circular and elliptic scans: scans.md
      - Any model and any zones: model-scan.md
      - Flexible scans and fixed windows: flexible.md
      - Zones that depend on the data: adaptive.md
      - Very small p-values: gumbel.md
      - Random numbers: random.md
      - Formulas and regression: models.md
      - Neighbours and weights: weights.md
      - Spatial autocorrelation: autocorrelation.md
      - Example data: data.md
      - Bibliography: bibliography.md
  - API reference:
      - api/smerc_py.md
      - api/dcluster_py.md
      - api/compat.md
      - api/r_reference.md
  - Measurements:
      - Parity with R: parity.md
      - Calibration: calibration.md
      - Performance: performance.md
  - The project:
      - Architecture: architecture.md
      - Contributing: contributing.md
