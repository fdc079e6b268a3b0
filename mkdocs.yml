# mkdocs build --strict   writes the manual to build/site; mkdocs serve shows it while you edit
site_name: cali-rca
site_description: Root cause analysis for tables and logs
site_dir: build/site
use_directory_urls: false
hooks: [docs/hooks.py]
watch: [README.md, cali, results]
exclude_docs: |
  /hooks.py
  __pycache__/
not_in_nav: |
  /results/
  /source/

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false
  palette: {primary: blue grey, accent: blue}
  features: [content.code.copy, navigation.footer, navigation.sections, search.highlight]

extra_css: [site.css]

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      # Anchors as a git host makes them, so that one link serves both.
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: numpy
            docstring_section_style: list
            filters: ["!^_", "!^(adopt|warnings_for)$"]
            heading_level: 3
            inherited_members: true
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_root_heading: true
            show_source: false

nav:
  - Overview: index.md
  - Installing: install.md
  - Guide: guide.md
  - Examples:
      - Cleaning a table: examples/table.md
      - Sensor or process?: examples/plant.md
      - The cause of an incident: examples/incident.md
  - Using it:
      - The report: report.md
      - Slips, words and dates: slips.md
      - Logs: logs.md
      - Verdicts: verdicts.md
      - Running it daily: daily.md
      - Table files: files.md
      - Graphs: graphs.md
      - The command: cli.md
  - Programming:
      - The library: api.md
      - API reference: reference.md
      - Saved models: saved-models.md
      - Dask and SLURM: cluster.md
  - The method:
      - Model and algorithms: method.md
      - Learning the graph: discovery.md
      - Accuracy: accuracy.md
      - Speed: performance.md
  - Research:
      - Reproducing the paper: reproduction.md
      - All results: results/README.md
      - The benchmark: benchmark.md
      - Adding a method: extending.md
      - Baselines: baselines.md
      - Data: data.md
