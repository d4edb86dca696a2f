site_name: cochlea-transcription
site_description: A model of the human ear, and music transcription built on it
use_directory_urls: false # so that the built pages also open as files

exclude_docs: |
  *.py
  __pycache__/

# With --strict, each of these fails the build.
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false # the site loads nothing from other hosts
  features:
    - content.code.copy
    - navigation.footer
    - navigation.sections
extra_css:
  - style.css

markdown_extensions:
  - pymdownx.highlight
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
            docstring_style: null
            extensions: [docs/docstrings.py]
            filters: public
            heading_level: 3
            line_length: 80
            members_order: [__all__, source]
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_labels: false
            show_root_full_path: false
            show_root_heading: true
            show_signature_annotations: true
            show_source: false
            signature_crossrefs: true

nav:
  - Home: index.md
  - Guide:
      - guide/experiment.md
      - guide/human-ear.md
      - guide/hearing.md
      - guide/notes.md
      - guide/score.md
      - guide/tune.md
      - guide/recordings.md
      - guide/live.md
      - guide/web.md
      - guide/gallery.md
  - Reference:
      - reference/command.md
      - reference/formats.md
      - reference/web-api.md
      - Python:
          - reference/python/index.md
          - reference/python/cochlea.md
          - reference/python/stimuli.md
          - reference/python/measure.md
          - reference/python/cochlea-figures.md
          - reference/python/transcription.md
          - reference/python/transcription-figures.md
          - reference/python/library.md
  - Methods:
      - methods/ear-model.md
      - methods/human-ear.md
      - methods/validation.md
      - methods/recording.md
      - methods/one-voice.md
      - methods/several-voices.md
      - methods/vibrato.md
      - methods/notation.md
      - methods/lead-sheets.md
      - methods/search.md
  - Project:
      - benchmarks.md
      - corpus.md
      - refitting.md
      - architecture.md
      - contributing.md
      - upgrading.md
      - citing.md
