# The manual as a site: `make docs`. Every warning, such as a broken link, fails the build.
site_name: gspviz
site_dir: build/site
use_directory_urls: false # so that it opens from a folder, with no server
strict: true
theme:
  name: readthedocs
  highlightjs: false # it would come from the internet
hooks:
  - .ci/mkdocs_hooks.py
markdown_extensions:
  - attr_list
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
