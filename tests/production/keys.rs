//! Keys of the types that other programs choose.

use mpcol::Model;
use mpcol::rows::Rows;

use crate::harness::TestDb;
use crate::support::*;

#[derive(Debug, PartialEq, Model)]
#[model(table = "t")]
struct Named {
    #[column(primary_key)]
    name: String,
    n: i64,
}

fn named(name: &str, n: i64) -> Named {
    Named { name: name.into(), n }
}

on_each_database!(
    async fn rows_with_a_null_key_are_all_inserted(db: &TestDb<Db>) {
        #[derive(Model)]
        struct T {
            #[column(primary_key)]
            id: Option<i64>,
            n: i64,
        }
        db.run("CREATE TABLE t (id BIGINT UNIQUE, n BIGINT UNIQUE)").await;
        T::upsert_many(&[1, 2, 3].map(|n| T { id: None, n }), &**db).await.unwrap();
        T { id: None, n: 1 }.upsert(&**db).await.unwrap_err();
        assert_eq!(db.count("t").await, 3);
    }

    async fn the_returned_id_is_the_column_that_the_database_numbers(db: &TestDb<Db>) {
        #[derive(Model)]
        struct T {
            #[column(generated)]
            revision: i64,
            #[column(generated)]
            id: i64,
            #[column(primary_key)]
            slug: String,
        }
        let id = db.pick(["INTEGER PRIMARY KEY", "BIGSERIAL", "BIGINT AUTO_INCREMENT PRIMARY KEY"]);
        db.run(&format!(
            "CREATE TABLE t (revision BIGINT DEFAULT 7, id {id}, slug VARCHAR(9) UNIQUE)"
        ))
        .await;
        for (slug, id) in [("a", 1), ("b", 2)] {
            let row = T { revision: 0, id: 0, slug: slug.into() };
            assert_eq!(row.insert_returning_id(&**db).await.unwrap(), id);
        }
    }

    async fn a_key_that_is_no_integer_is_refused_before_the_insert(db: &TestDb<Db>) {
        #[derive(sqlx::Type)]
        #[sqlx(transparent)]
        struct Id(uuid::Uuid);
        #[derive(Model)]
        struct T {
            #[column(primary_key, generated)]
            id: Id,
            n: i64,
        }
        let id = db.pick([
            "BLOB DEFAULT (randomblob(16))",
            "UUID DEFAULT gen_random_uuid()",
            "BINARY(16) DEFAULT 'x'",
        ]);
        db.run(&format!("CREATE TABLE t (id {id} PRIMARY KEY, n BIGINT)")).await;
        let row = T { id: Id(uuid::Uuid::nil()), n: 1 };
        assert_fails(row.insert_returning_id(&**db).await, &["nothing was inserted"]);
        assert_eq!(db.count("t").await, 0);
    }
);

on_postgres!(
    async fn a_key_that_the_column_pads_is_changed_and_updated(db: &TestDb<Db>) {
        db.run(
            "CREATE TABLE t (name CHAR(8) PRIMARY KEY, n BIGINT); INSERT INTO t VALUES ('ab', 0)",
        )
        .await;
        let mut row = Named::modify("ab", &**db, |row| row.n = 1).await.unwrap();
        assert_eq!(db.count("t WHERE n = 1").await, 1);
        row.n = 2;
        row.update(&**db).await.unwrap();
        assert_eq!(db.count("t WHERE n = 2").await, 1);
    }
);

on_postgres_with!("citext":
    async fn a_citext_key_is_looked_up_in_its_index(db: &TestDb<Db>) {
        db.run("CREATE TABLE t (name citext PRIMARY KEY, n BIGINT);
                INSERT INTO t SELECT 'N' || n, n FROM generate_series(1, 5000) n; ANALYZE t").await;
        let mut transaction = db.begin().await.unwrap();
        assert_eq!(named("N77", 0).update(&mut *transaction).await.unwrap().rows_affected(), 1);
        assert_eq!(named("n77", 0).update(&mut *transaction).await.unwrap().rows_affected(), 0);
        Named::modify("N78", &mut *transaction, |row| row.n = 0).await.unwrap();
        let scanned = "SELECT seq_tup_read FROM pg_stat_xact_user_tables WHERE relid = 't'::regclass";
        assert_eq!(sqlx::query_scalar::<_, i64>(scanned).fetch_one(&mut *transaction).await.unwrap(), 0);
        transaction.commit().await.unwrap();
    }
);

on_mariadb!(
    async fn an_upsert_goes_by_a_key_of_mariadbs_own_types(db: &TestDb<Db>) {
        let uuid = "123e4567-e89b-12d3-a456-426614174000";
        let own = [("UUID", uuid), ("INET6", "2001:db8::1"), ("INET4", "192.0.2.1")];
        let common = [("ENUM('a', 'b')", "b"), ("DATE", "2024-02-29")];
        for (declared, key) in common.into_iter().chain(own.into_iter().filter(|_| !db.is_mysql)) {
            db.run(&format!(
                "DROP TABLE IF EXISTS t; CREATE TABLE t (name {declared} PRIMARY KEY, n BIGINT)"
            ))
            .await;
            named(key, 1).upsert(&**db).await.unwrap();
            named(key, 2).upsert(&**db).await.unwrap();
            Named::upsert_many(&[named(key, 3), named(key, 4)], &**db).await.unwrap();
            assert_eq!(
                (db.count("t").await, db.count("t WHERE n = 4").await),
                (1, 1),
                "{declared}"
            );
        }
    }
);
