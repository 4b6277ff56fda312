CREATE TABLE removed_versions (
    scenario_id VARCHAR NOT NULL,
    version     INTEGER NOT NULL
);
