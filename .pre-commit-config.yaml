# The hooks run in the project's own environment, so they use the same versions as CI.
repos:
  - repo: local
    hooks:
      - id: ruff-check
        name: ruff check
        entry: python3 scripts/env.py ruff check --fix --force-exclude
        language: system
        types: [python]
        # Parallel calls could each try to build the environment.
        require_serial: true
      - id: ruff-format
        name: ruff format
        entry: python3 scripts/env.py ruff format --force-exclude
        language: system
        types: [python]
        require_serial: true
      - id: mypy
        name: mypy
        entry: python3 scripts/env.py mypy
        language: system
        files: ^(engine/|sweep/|pyproject\.toml$)
        pass_filenames: false
      - id: lint-imports
        name: lint-imports
        entry: python3 scripts/env.py lint-imports
        language: system
        files: ^(engine/|sweep/|pyproject\.toml$)
        pass_filenames: false
