name: segcut
display_name: segcut
categories: [Segmentation]
contributions:
  commands:
    - id: segcut.widget
      title: Segment from strokes
      python_name: segcut.editor.napari_widget:Widget
  widgets:
    - command: segcut.widget
      display_name: Segment from strokes
