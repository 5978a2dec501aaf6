//! No call may break behind a pooler that changes servers between transactions.
//!
//! A relay in front of PostgreSQL watches the protocol. Such a pooler may hand the server to another
//! client whenever the server reports that it is idle, and that client may then replace the unnamed
//! statement.

use std::io::{self, Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::{Arc, Mutex};
use std::thread;

use mpcol::Model;
use mpcol::rows::Rows;
use sqlx::postgres::{PgConnectOptions, PgSslMode};
use sqlx::{Connection, PgConnection};

use crate::harness::TestDb;
use crate::{Post, post};

#[derive(Default)]
struct Watch {
    /// The SQL of the unnamed statement.
    unnamed: String,
    /// Whether the server has been idle since the unnamed statement was parsed.
    was_idle: bool,
    /// The statements that were bound after that.
    at_risk: Vec<String>,
}

impl Watch {
    fn see_client(&mut self, tag: u8, body: &[u8]) {
        let mut texts = body.split(|byte| *byte == 0).map(String::from_utf8_lossy);
        match (tag, texts.next(), texts.next()) {
            (b'P', Some(name), Some(sql)) if name.is_empty() => {
                self.unnamed = sql.into();
                self.was_idle = false;
            }
            (b'B', _, Some(name)) if name.is_empty() && self.was_idle => {
                self.at_risk.push(self.unnamed.clone());
            }
            _ => {}
        }
    }

    fn see_server(&mut self, tag: u8, body: &[u8]) {
        self.was_idle |= tag == b'Z' && body == b"I";
    }
}

fn read_body(from: &mut TcpStream) -> io::Result<Vec<u8>> {
    let mut message = vec![0; 4];
    from.read_exact(&mut message)?;
    message.resize(u32::from_be_bytes(message[..].try_into().unwrap()) as usize, 0);
    from.read_exact(&mut message[4..]).map(|()| message)
}

fn forward(mut from: &TcpStream, mut to: &TcpStream, mut see: impl FnMut(u8, &[u8])) {
    let mut tag = [0];
    while from.read_exact(&mut tag).is_ok()
        && let Ok(message) = read_body(&mut from.try_clone().unwrap())
    {
        see(tag[0], &message[4..]);
        let _ = to.write_all(&[&tag, &message[..]].concat());
    }
    let _ = to.shutdown(Shutdown::Both);
}

/// Connects to the server through a relay for that one connection.
async fn connect(options: PgConnectOptions, watch: Arc<Mutex<Watch>>) -> PgConnection {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let port = listener.local_addr().unwrap().port();
    let mut server = TcpStream::connect((options.get_host(), options.get_port())).unwrap();
    thread::spawn(move || {
        let (mut client, _) = listener.accept().unwrap();
        [&client, &server].iter().for_each(|stream| stream.set_nodelay(true).unwrap());
        // The startup message has no tag.
        server.write_all(&read_body(&mut client).unwrap()).unwrap();
        thread::scope(|scope| {
            scope.spawn(|| {
                forward(&server, &client, |tag, body| watch.lock().unwrap().see_server(tag, body))
            });
            forward(&client, &server, |tag, body| watch.lock().unwrap().see_client(tag, body));
        });
    });
    let options = options.host("127.0.0.1").port(port).ssl_mode(PgSslMode::Disable);
    PgConnection::connect_with(&options).await.unwrap()
}

on_postgres!(
    async fn no_call_binds_an_unnamed_statement_outside_a_transaction(db: &TestDb<Db>) {
        let watch = Arc::new(Mutex::new(Watch::default()));
        let connection = &mut connect((*db.connect_options()).clone(), watch.clone()).await;
        Post::create_table(&mut *connection).await.unwrap();
        assert_eq!(Post::check_table(&mut *connection).await.unwrap(), []);
        for (start, count) in [(0, 3), (100, 50), (1000, 5000)] {
            let rows: Vec<_> = (start..start + count).map(|id| post(id, "a")).collect();
            Post::insert_many(&rows, &mut *connection).await.unwrap();
            Post::upsert_many(&rows, &mut *connection).await.unwrap();
        }
        post(-1, "a").insert(&mut *connection).await.unwrap();
        post(-2, "a").update(&mut *connection).await.unwrap();
        post(-2, "a").upsert(&mut *connection).await.unwrap();
        Post::modify(&-1, &mut *connection, |post| post.tags.clear()).await.unwrap();
        db.run(r#"UPDATE t SET tags = '"a"' WHERE id < 110"#).await;
        assert_eq!(Post::check_rows(&mut *connection).await.unwrap().outdated(), 15);
        assert_eq!(Post::rewrite_rows(&mut *connection).await.unwrap().rewritten(), 15);
        assert_eq!(watch.lock().unwrap().at_risk, [""; 0]);

        // The relay does see the fault where there is one.
        sqlx::query("SELECT 1").persistent(false).execute(connection).await.unwrap();
        assert_eq!(watch.lock().unwrap().at_risk, ["SELECT 1"]);
    }

    async fn a_walk_follows_a_table_that_was_altered(db: &TestDb<Db>) {
        db.run("CREATE TABLE t (id BIGINT PRIMARY KEY, tags VARCHAR(9)); INSERT INTO t VALUES (1, 'a')").await;
        Post::check_rows(&**db).await.unwrap();
        db.run("ALTER TABLE t ALTER tags TYPE TEXT").await;
        let mut transaction = db.begin().await.unwrap();
        assert_eq!(Post::check_rows(&mut *transaction).await.unwrap().rows(), 1);
        transaction.commit().await.unwrap();
    }
);
