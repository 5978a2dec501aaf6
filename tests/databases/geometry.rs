//! `codec = "wkb"` with an `srid`.

use mpcol::Model;
use sqlx::QueryBuilder;

use crate::harness::{Server, TestDb};
use crate::support::*;

newtype!(Line(Vec<Point>): codec = "wkb", shape = "linestring", srid = 4326);

fn line() -> Vec<Point> {
    vec![point(1.0, 2.0), point(3.5, 4.0)]
}

/// The last argument of a function on WKT, in which MySQL would put the latitude first.
fn x_first<DB: sqlx::Database>(db: &TestDb<DB>) -> &'static str {
    if db.is_mysql { ", 'axis-order=long-lat'" } else { "" }
}

on_each_database_with!(postgis "postgis":
    async fn geometries_come_back(db: &TestDb<Db>) {
        round_trip!(db, [codec = "wkb", srid = 3857] Option<Vec<Point>>, [Some(vec![point(-0.0, 0.1)]), None]);
        round_trip!(db, [codec = "wkb", shape = "point", srid = 0] Point, [point(1e300, 5e-324)]);
        round_trip!(db, [codec = "wkb", shape = "point"] [Point; 1], [[point(1.0, f64::NAN)]]);
        round_trip!(db, [codec = "wkb", shape = "linestring", srid = 4326] Vec<Point>, [line()]);
        if db.server != Server::Sqlite {
            let seen = format!("SELECT concat(ST_SRID(c), ' ', ST_AsText(c{})) FROM t", x_first(db));
            let seen = scalar!(db, String, &seen);
            assert_eq!(seen.unwrap(), "4326 LINESTRING(1 2,3.5 4)");
        }
    }

    async fn another_srid_is_an_error_and_none_is_not(db: &TestDb<Db>) {
        let geometry = |srid: u32, in_hex: &str| match db.server {
            Server::Sqlite => format!("SELECT x'{in_hex}02000000000000000000F03F00000000000000400000000000000C400000000000001040'"),
            _ => format!("SELECT ST_GeomFromText('LINESTRING(1 2,3.5 4)', {srid}{})", x_first(db)),
        };
        assert_eq!(scalar!(db, Line, &geometry(4326, "0102000020E6100000")).unwrap().0, line());
        assert_eq!(scalar!(db, Line, &geometry(0, "0102000000")).unwrap().0, line());
        assert_fails(scalar!(db, Line, &geometry(3857, "0102000020110F0000")), &["SRID 3857", "4326"]);
    }

    async fn a_column_of_another_geometry_is_found(db: &TestDb<Db>) {
        expect!(db, #[column(codec = "wkb", shape = "linestring", srid = 4326)] Option<Vec<Point>>, [
            &[("BLOB", ""), ("TEXT", "wrong type")],
            &[
                ("geometry", ""), ("geometry(Geometry, 4326)", ""), ("geometry(LineString, 3857)", "srid = 3857"),
                ("geometry(Point, 4326)", "shape = \"point\""), ("geometry(LineStringZ, 4326)", "two-dimensional"),
                ("geography(LineString, 4326)", "longitude"), ("BYTEA", "remove `srid`"),
            ],
            &[("GEOMETRY", ""), ("LINESTRING /*M! REF_SYSTEM_ID=3857 */ /*!80003 SRID 3857 */", "srid = 3857"), ("POLYGON", "wrong type"), ("BLOB", "remove `srid`")],
        ]);
    }

    async fn a_spatial_index_serves_a_stored_geometry(db: &TestDb<Db>) {
        #[derive(Model)]
        struct Place {
            #[column(codec = "wkb", shape = "point", srid = 3857)]
            at: Point,
        }
        Place::create_table(&**db).await.unwrap();
        let places: Vec<_> = (0..3000).map(|n| Place { at: point((n % 50).into(), (n / 50).into()) }).collect();
        Place::insert_many(&places, &**db).await.unwrap();
        let (explain, condition, expected) = match db.server {
            Server::Sqlite => return assert_eq!(db.count("place").await, 3000),
            Server::Postgres => ("EXPLAIN", "ST_Intersects", "using nearby"),
            Server::MariaDb => ("EXPLAIN FORMAT=JSON", "MBRIntersects", r#""key": "nearby""#),
        };
        db.run(db.pick(["", "CREATE INDEX nearby ON place USING gist (at); ANALYZE place", "CREATE SPATIAL INDEX nearby ON place (at)"])).await;
        let at_seven = |start: &str| {
            let mut query = QueryBuilder::<Db>::new(format!("{start} SELECT * FROM place WHERE {condition}(at, "));
            query.push_bind(Place::COLUMNS.at.encode(&point(7.0, 0.0)).unwrap()).push(")");
            query
        };
        assert_says(plan!(db, at_seven(explain)), &[expected]);
        let found: Place = at_seven("").build_query_as().fetch_one(&**db).await.unwrap();
        assert_eq!(found.at, point(7.0, 0.0));
    }
);

on_each_driver!(
    async fn without_postgis_the_extension_is_named(db: &TestDb<Db>) {
        #[derive(Model)]
        struct T {
            #[column(codec = "wkb", srid = 4326)]
            c: Vec<Point>,
        }
        if <Db as sqlx::Database>::NAME == "PostgreSQL" {
            assert_fails(T::create_table(&**db).await, &["CREATE EXTENSION postgis"]);
        } else {
            round_trip!(db, [codec = "wkb", srid = 4326] Vec<Point>, [line()]);
        }
    }
);
