-- A usual exchange takes 3 to 6 KiB, much of it keys and signatures. Keeping it whole in its row
-- spares compressing it, and a second table and index.
alter table exchanges set (toast_tuple_target = 8160);
