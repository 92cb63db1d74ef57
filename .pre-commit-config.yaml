# The checks of .ci/run, but for the tests. They use the tools of the active environment:
#   . .venv/bin/activate && pre-commit install
repos:
  - repo: local
    hooks:
      - id: ruff-check
        name: ruff check
        entry: ruff check --force-exclude
        language: system
        types: [python]
      - id: ruff-format
        name: ruff format
        entry: ruff format --force-exclude
        language: system
        types: [python]
      - id: mypy
        name: mypy
        entry: mypy
        language: system
        files: ^(twtlc/|pyproject\.toml$)
        pass_filenames: false
      - id: lint-imports
        name: lint-imports
        entry: lint-imports --no-cache
        language: system
        files: ^(twtlc/|pyproject\.toml$)
        pass_filenames: false
