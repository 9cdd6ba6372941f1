use super::*;
use crate::graph::read::Format;
use crate::run::{GraphRecord, Source};

fn graph_of(bytes: usize) -> NewGraph {
    let record = GraphRecord::new("test".into(), 1, Source::File { format: Format::Delimited });
    let mut graph = NewGraph::generated(record);
    graph.packed.edges = Some((0..bytes).map(|i| (i % 251) as u8).collect());
    graph
}

fn folder_bytes(store: &Store) -> u64 {
    std::fs::read_dir(store.path())
        .unwrap()
        .map(|file| file.unwrap().metadata().unwrap().len())
        .sum()
}

#[tokio::test]
async fn a_blob_comes_back_whole_and_deleting_frees_its_space() {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::open(folder.path()).await.unwrap();
    let graph = graph_of(5_000_000);
    let (id, bytes) = (graph.record.id, graph.packed.edges.clone().unwrap());
    store.insert_graph(graph).await.unwrap();
    assert!(store.blob(id, BlobKind::Edges).await.unwrap() == Some(bytes));
    assert!(folder_bytes(&store) > 6_000_000);
    store.delete_graph(id, false).await.unwrap();
    store.shrink().await;
    assert!(folder_bytes(&store) < 1_500_000);
}

#[tokio::test]
async fn a_full_disk_fails_only_the_change_that_does_not_fit() {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::open(folder.path()).await.unwrap();
    let cap = store.writer.write((), |db, ()| {
        Box::pin(async { Ok(sqlx::query("PRAGMA max_page_count = 100").execute(db).await?) })
    });
    cap.await.unwrap();
    let [small, large, other] =
        [10, 2_000_000, 10].map(|bytes| store.insert_graph(graph_of(bytes)));
    assert_eq!(tokio::join!(small, large, other), (Ok(()), Err(StoreError::DiskFull), Ok(())));
    let page = store.graphs(PageRequest { limit: 9, before: i64::MAX }).await.unwrap();
    assert_eq!(page.items.len(), 2);
}

#[tokio::test]
async fn a_folder_in_use_and_a_newer_database_are_refused() {
    let folder = tempfile::tempdir().unwrap();
    let refusal = async || Store::open(folder.path()).await.err().unwrap().to_string();
    let store = Store::open(folder.path()).await.unwrap();
    assert!(refusal().await.contains("already using it"));
    let from_the_future = store.writer.write((), |db, ()| {
        let insert =
            "INSERT INTO _sqlx_migrations (version, description, success, checksum, execution_time)
                      VALUES (9999, 'future', 1, x'00', 0)";
        Box::pin(async move { Ok(sqlx::query(insert).execute(db).await?.rows_affected()) })
    });
    from_the_future.await.unwrap();
    store.close().await;
    assert!(refusal().await.contains("newer version"));
}

#[tokio::test]
async fn a_database_from_a_checkout_with_crlf_opens() {
    let folder = tempfile::tempdir().unwrap();
    let options = SqliteConnectOptions::new().filename(folder.path().join(DATABASE));
    let mut connection = options.create_if_missing(true).connect().await.unwrap();
    let released = sqlx::migrate::Migrator::with_migrations(migrations::migrations("\r\n"));
    released.run(&mut connection).await.unwrap();
    sqlx::Connection::close(connection).await.unwrap();

    let store = Store::open(folder.path()).await.unwrap();
    store.insert_graph(graph_of(10)).await.unwrap();
}

#[tokio::test]
async fn a_commit_asks_for_the_drives_cache_to_be_flushed() {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::open(folder.path()).await.unwrap();
    let setting = store.writer.write((), |db, ()| {
        Box::pin(async {
            Ok(sqlx::query_scalar::<_, bool>("PRAGMA fullfsync").fetch_one(db).await?)
        })
    });
    assert!(setting.await.unwrap());
}
