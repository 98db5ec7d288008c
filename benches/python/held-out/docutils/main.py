from docutils.core import publish_parts

TEXT = """
Tea
===

Some *emphasis*, ``code``, a `link <index.html>`_ and a note [#]_.

- green
- black

.. note:: Mind the water.

=====  =====
Name   Price
=====  =====
tea    3
=====  =====

.. [#] The note.
"""

print(publish_parts(TEXT, writer_name="html5")["body"])
