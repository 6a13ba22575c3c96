site_name: Stocksweep
site_description: Distributed experiment sweeps for genetic algorithms on supply networks
site_dir: build/site
strict: true
# Pages then also link to each other when they are opened from a folder.
use_directory_urls: false

nav:
  - Home: index.md
  - Getting started: getting-started.md
  - Regenerate the tables:
      - The papers, run again: findings.md
      - How claims are judged: claims.md
      - Test solutions under stress: stress.md
  - Tune:
      - Tuning: tuning.md
      - Programs and instances: programs.md
      - Hydra apps: hydra.md
      - irace's scenarios: irace.md
  - Compare algorithms:
      - Compare your algorithm: comparing.md
      - Read a report: reports.md
      - How settings are compared: statistics.md
      - Choosing an algorithm: algorithms.md
      - Your own code: extending.md
  - Run on a cluster:
      - Clusters: clusters.md
      - Buckets: buckets.md
      - MLflow: mlflow.md
      - Run it again, and verify it: reproducing.md
  - Plan stock:
      - Plan your own network: planning.md
      - Input files: files.md
      - Safety-stock placement: placement.md
      - Three-level distribution: distribution.md
  - Reference:
      - Configuration: configuration.md
      - Results: results.md
      - The inventory model: model.md
      - Python API: api.md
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
