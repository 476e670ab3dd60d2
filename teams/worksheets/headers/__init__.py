"""From a sheet to a table whose columns have meanings.

No two firms head their columns alike, so a header is read by its words, and then checked against its cells:

1. `labels` reads one text alone. `vocabulary` turns its words into concepts, and those give its possible
   meanings: "Current detection controls" is detection + control, so a detection control.
2. `header` scores the first rows by their labels, takes the best, and grows it over the rows that belong to
   it. Each column gets a heading: its own text, and the groups that span it.
3. `column_candidates` adds what each column's cells look like. "Detection" over numbers is a rating, and
   over sentences a control.
4. `columns` settles the candidates together. `form_order` reads each by its place in the known forms.
   `rating_columns` picks the ratings, helped by the file's own RPN (`products`). `text_columns` weighs every
   claim to every other field, and grants the strongest first.
5. `sheets` does all this for each sheet, and picks the one that is most like an FMEA.

A weak guess leaves a doubt on its column, which the preview shows. An unknown column is kept as text.
"""
