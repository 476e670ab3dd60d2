- rule:
    name: L120
    message: Line is over 120 characters. Break it where a space is already, or beside a block element.
    flags: re.MULTILINE
    patterns:
      - ^.{121,}$
