"""spark_socket.py PORT OUT: counts a socket's words, and prints the count of "and" after each batch, until stdin ends."""
import sys

from local_spark import session, word_counts


def show(batch, _):
    for word, count in batch.collect():
        if word == "and":
            print(count, flush=True)


port, out = sys.argv[1:]
lines = session(partitions=1).readStream.load(format="socket", host="127.0.0.1", port=port)
query = word_counts(lines).writeStream.foreachBatch(show).start(outputMode="update", checkpointLocation=f"{out}/checkpoint")
sys.stdin.read()
query.stop()
