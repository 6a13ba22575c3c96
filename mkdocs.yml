site_name: Stocksweep
site_description: Distributed experiment sweeps for genetic algorithms on supply networks
site_dir: build/site
strict: true
# Pages then also link to each other when they are opened from a folder.
use_directory_urls: false

nav:
  - Home: index.md
  - Guides:
      - Getting started: getting-started.md
      - Plan your own network: planning.md
      - The papers, run again: findings.md
      - How claims are judged: claims.md
      - Compare your algorithm: comparing.md
      - Test solutions under stress: stress.md
      - Choosing an algorithm: algorithms.md
      - Tuning: tuning.md
      - Hydra apps: hydra.md
      - Programs and instances: programs.md
      - irace's scenarios: irace.md
      - Clusters: clusters.md
      - Run it again, and verify it: reproducing.md
      - Extending: extending.md
  - Models:
      - Inventory: model.md
      - Safety-stock placement: placement.md
      - Three-level distribution: distribution.md
  - Reference:
      - Configuration: configuration.md
      - Input files: files.md
      - Results: results.md
      - MLflow: mlflow.md
      - Buckets: buckets.md
      - Reports: reports.md
      - Statistics: statistics.md
      - Python API: api.md
  - Background:
      - Performance: performance.md
      - Architecture: architecture.md
      - References: references.md

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  # The theme would otherwise load its fonts from another host.
  font: false
  features:
    - content.code.copy
    - navigation.footer
    - navigation.sections

extra_css:
  - style.css

markdown_extensions:
  - admonition
  - pymdownx.highlight
  - pymdownx.superfences
  - pymdownx.snippets:
      base_path: !relative $config_dir
      check_paths: true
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
            docstring_section_style: list
            # A package shows the names in its __all__, and a class its own public members.
            filters: public
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_root_heading: true
            show_signature_annotations: true
            show_source: false
