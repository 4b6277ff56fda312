-- What `simulate` predicted. Every row belongs to one run; "->" marks a link, as in the catalog.
-- A new column takes a name that no other table has, or users' joins would become ambiguous.

-- A row a version of a scenario.
CREATE TABLE scenarios (
    run_id              VARCHAR PRIMARY KEY,  -- -> runs
    title               VARCHAR NOT NULL,
    model_id            VARCHAR,  -- the source, where it came from the catalog
    tectonic_class      VARCHAR,
    synthetic           BOOLEAN NOT NULL,  -- its records or its model were
    typical_realisation INTEGER NOT NULL,
    low_hz              DOUBLE NOT NULL,
    high_hz             DOUBLE NOT NULL,
    periods_s           DOUBLE[] NOT NULL,
    frequencies_hz      DOUBLE[] NOT NULL,
    scenario_id         VARCHAR NOT NULL,  -- shared by its versions
    version             INTEGER NOT NULL CHECK (version >= 1),
    is_current          BOOLEAN NOT NULL,  -- the version whose file was run last
    scenario_mw         DOUBLE NOT NULL,  -- of the earthquake; the middle, where it varies
    scenario_latitude   DOUBLE NOT NULL,  -- the median of the realisations' hypocentres
    scenario_longitude  DOUBLE NOT NULL,
    scenario_depth_km   DOUBLE NOT NULL,
    n_sites             INTEGER NOT NULL,
    n_realisations      INTEGER NOT NULL,
    record_files        VARCHAR[] NOT NULL,  -- which of the run's input_hashes are records
    UNIQUE (scenario_id, version)
);

CREATE TABLE realisations (
    run_id               VARCHAR NOT NULL,  -- -> scenarios
    realisation          INTEGER NOT NULL CHECK (realisation >= 1),
    mw                   DOUBLE NOT NULL,  -- of the patches together
    moment_nm            DOUBLE NOT NULL,
    hypocentre_latitude  DOUBLE NOT NULL,
    hypocentre_longitude DOUBLE NOT NULL,
    hypocentre_depth_km  DOUBLE NOT NULL,
    asperity_area_km2    DOUBLE NOT NULL,
    rupture_area_km2     DOUBLE,
    inputs               MAP(VARCHAR, DOUBLE) NOT NULL,  -- the values of whatever varied
    PRIMARY KEY (run_id, realisation)
);

-- The next two grow large, and have no declared key: its index would have to fit in memory.
CREATE TABLE scenario_sites (
    run_id          VARCHAR NOT NULL,  -- -> scenarios
    site            VARCHAR NOT NULL,
    latitude        DOUBLE NOT NULL,
    longitude       DOUBLE NOT NULL,
    greens_function VARCHAR NOT NULL,
    trusted_low_hz  DOUBLE,
    trusted_high_hz DOUBLE,
    vs30_m_s        DOUBLE,
    -- Medians over the realisations: of RotD50, or of the one horizontal that there is.
    median_rupture_distance_km DOUBLE,
    median_pga_m_s2            DOUBLE,
    median_pgv_m_s             DOUBLE,
    median_jma_intensity       DOUBLE
);

-- A row a site, realisation and component. The lists follow `periods_s` and `frequencies_hz`.
CREATE TABLE measures (
    run_id              VARCHAR NOT NULL,  -- -> scenarios
    site                VARCHAR NOT NULL,  -- -> scenario_sites, with run_id
    realisation         INTEGER NOT NULL,  -- -> realisations, with run_id
    component           VARCHAR NOT NULL CHECK (component IN ('EW', 'NS', 'UD', 'RotD50')),
    rupture_distance_km FLOAT NOT NULL,
    pga_m_s2            FLOAT NOT NULL,
    pgv_m_s             FLOAT NOT NULL,
    pgd_m               FLOAT NOT NULL,
    arias_m_s           FLOAT NOT NULL,
    duration_s          FLOAT,
    jma_intensity       FLOAT,
    psa_m_s2            FLOAT[] NOT NULL,
    fas_m_s             FLOAT[] NOT NULL
);

-- Files kept with a version, each in kept/<first 2 letters>/<sha256>.
CREATE TABLE scenario_files (
    run_id VARCHAR NOT NULL,  -- -> scenarios
    key    JSON,  -- where the scenario's file names it, as ["ground", "site_terms"]; NULL for a result
    name   VARCHAR NOT NULL,
    sha256 VARCHAR NOT NULL
);

-- The numbers of removed versions. None is given again, so a suite's ID@VERSION stays its own.
CREATE TABLE removed_versions (
    scenario_id VARCHAR NOT NULL,
    version     INTEGER NOT NULL
);
