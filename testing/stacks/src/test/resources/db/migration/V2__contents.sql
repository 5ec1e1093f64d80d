ALTER TABLE parcel ADD contents jsonb, ADD stops text[];
GRANT SELECT ON parcel TO clerk;

COPY parcel (label) FROM stdin;
copied
\.
