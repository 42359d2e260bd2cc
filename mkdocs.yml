site_name: gpuseed
site_description: Predict what sequence aligners find, and design better seeds.

theme:
  name: material
  font: false # The reader's own fonts, so that the site loads nothing from the network.
  icon:
    logo: material/dna
  palette:
    primary: blue grey
    accent: blue
  features:
    - navigation.sections
    - navigation.footer
    - search.highlight

extra_css:
  - theme/extra.css

hooks:
  - docs/theme/repository_links.py

exclude_docs: |
  theme/*.py
  __pycache__/

plugins:
  - search

markdown_extensions:
  - tables
  - toc:
      permalink: true
  - pymdownx.highlight:
      pygments_lang_class: true
  - pymdownx.superfences

# With --strict, each of these fails the build.
validation:
  omitted_files: warn
  not_found: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Start here:
      - Overview: index.md
      - What is a seed?: seeds.md
      - Tutorial: tutorial.md
      - Glossary: glossary.md
  - Guides:
      - Choosing k and w: choosing-k-and-w.md
      - Aligners: aligners.md
      - Proteins: proteins.md
      - Seeds that never miss: guarantees.md
      - Recipes: recipes.md
      - Large searches: large-searches.md
  - Reference:
      - Commands: commands.md
      - Python: python.md
      - File formats: formats.md
      - Atlas of the best seeds: atlas.md
      - Example files: repository/examples/README.md
      - Performance: performance.md
      - The paper's tables: paper.md
  - Internals:
      - How it works: how-it-works.md
      - The pipeline for sequences: pipeline.md
      - Proofs: proofs.md
      - The GPU engines: gpu.md
      - Extending gpuseed: extending.md
      - Building and checking: building.md
      - Contributing: repository/CONTRIBUTING.md
