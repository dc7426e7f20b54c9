site_name: vnbench
site_description: Compare ways to choose which base stations to lease for a virtual wireless network
strict: true
use_directory_urls: false
exclude_docs: scripts/
watch: [vnbench, examples]

# Pages under repository/ are files outside docs/ that a page links to. The hook brings them in.
hooks: [docs/scripts/repository_links.py]

nav:
  - Home: index.md
  - Tutorials:
      - A first comparison: first-comparison.md
      - Writing a strategy: writing-a-strategy.md
      - From a site list to a plan: planning.md
  - How-to:
      - Ask more of solve: solving.md
      - Rank on a suite, and tune: suites.md
      - Run a study: studies.md
      - Run on a cluster: cluster.md
      - Choose a sample size: saa.md
      - Upgrade from 0.1: upgrading.md
      - Start from an example: repository/examples/README.md
      - Run the benchmarks: repository/benchmarks/README.md
      - Contribute: repository/CONTRIBUTING.md
  - Reference:
      - Commands: commands.md
      - Python API: api.md
      - Plugins: plugins.md
      - Scenarios: scenarios.md
      - Data files: files.md
      - Maps: maps.md
      - Radio links and interference: radio.md
      - Strategies: strategies.md
      - Solvers and plans: solvers.md
      - Plan pages and files: plans.md
      - Result folders: results.md
      - Reports: reports.md
      - Performance: performance.md
      - Glossary: glossary.md
  - Explanation:
      - The problem: problem.md
      - Method: method.md
      - The thesis, reproduced: thesis.md
      - Limits: limits.md
      - Architecture: architecture.md

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false
  features: [navigation.tabs, navigation.footer, content.code.copy, search.highlight]

markdown_extensions:
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 3

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: google
            filters: ["!^_"]
            heading_level: 2
            members_order: source
            separate_signature: true
            show_bases: false
            show_root_toc_entry: false
            show_signature_annotations: true
            show_source: false
            signature_crossrefs: true
