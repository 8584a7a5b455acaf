CREATE TABLE IF NOT EXISTS product (
  name  text PRIMARY KEY,
  price numeric(8, 2) NOT NULL CHECK (price > 0),
  sold  bigint NOT NULL
);

INSERT INTO product VALUES ('tea', 4.50, 120), ('coffee', 7.00, 300), ('cocoa', 5.25, 40)
ON CONFLICT DO NOTHING;
