<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-cloudsketch">
    <comment>CloudSketch bundle</comment>
    <sub-class-of type="application/zip"/>
    <icon name="cloudsketch"/>
    <glob pattern="*.cloudsketch"/>
  </mime-type>
</mime-info>
