<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-sepinn-run">
    <comment>SEPINN run</comment>
    <icon name="sepinn"/>
    <glob pattern="*.sepinn"/>
  </mime-type>
  <!-- A claim on *.toml would take other programs' settings too. -->
  <mime-type type="application/x-sepinn-problem">
    <comment>SEPINN problem or lesson</comment>
    <sub-class-of type="text/plain"/>
    <icon name="sepinn"/>
    <glob pattern="*.sepinn.toml"/>
  </mime-type>
</mime-info>
