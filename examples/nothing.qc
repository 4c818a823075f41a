.v a b c d
BEGIN
END
