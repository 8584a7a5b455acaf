-- A DELETE from outside pgjcache passes over the holdings of subscriptions that go on, as writers would miss their copies.
CREATE OR REPLACE FUNCTION ${keep_holding}() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  RETURN CASE WHEN NOT EXISTS (SELECT FROM ${subscriptions} WHERE incarnation = OLD.incarnation) THEN OLD END;
END $$;
