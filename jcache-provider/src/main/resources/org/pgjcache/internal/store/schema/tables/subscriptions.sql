CREATE UNLOGGED TABLE ${subscriptions} (
  namespace text COLLATE "C" NOT NULL,
  node bigint NOT NULL,
  incarnation bigint NOT NULL,
  copies boolean NOT NULL,
  strong boolean NOT NULL,
  filters boolean NOT NULL,
  listens boolean NOT NULL,
  synchronous boolean NOT NULL,
  lost bigint NOT NULL DEFAULT 0
);
