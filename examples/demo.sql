-- The main job: invent a model, sample a million rows, and look at both.
CREATE EXTENSION IF NOT EXISTS prmbench;

SELECT * FROM prm_generate_schema(seed => 1);
SELECT * FROM prm_populate(1e6, 5000, seed => 1);

SELECT class_name, slot, referenced_class FROM prm_slots;
SELECT label FROM prm_dependencies;
SELECT * FROM prm.class0 ORDER BY id DESC LIMIT 5;
