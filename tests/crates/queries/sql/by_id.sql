-- The comment's "tags: Missing" is no override.
SELECT id AS "id!", tags AS "tags?: _" FROM mpcol_post WHERE id = 1
