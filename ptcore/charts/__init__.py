"""Charts of an evaluation, as SVG.

A chart is drawn once for a round. It says where each laboratory is, so that a report can lay its
own marker over the shared picture.
"""
