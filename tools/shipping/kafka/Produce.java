// Kafka's own producer, following a script on standard input. Its arguments are the brokers and
// the topic. A line is "<producer> commit", "<producer> abort" or "<producer> send <key in hex>
// <value>". A producer is named for its compression, and "plain" is outside any transaction.
import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.util.HashMap;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.Map;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.apache.kafka.common.serialization.StringSerializer;

public class Produce {
  static KafkaProducer<byte[], String> connect(String brokers, String name) {
    Map<String, Object> config = new HashMap<>(Map.of("bootstrap.servers", brokers));
    boolean transactional = !name.equals("plain");
    if (transactional) config.putAll(Map.of("transactional.id", name, "compression.type", name));
    var producer = new KafkaProducer<>(config, new ByteArraySerializer(), new StringSerializer());
    if (transactional) producer.initTransactions();
    return producer;
  }

  public static void main(String[] args) throws Exception {
    var producers = new HashMap<String, KafkaProducer<byte[], String>>();
    var open = new HashSet<String>();
    var script = new BufferedReader(new InputStreamReader(System.in));
    for (String line; (line = script.readLine()) != null; ) {
      String[] words = line.split(" ", 4);
      String name = words[0];
      var producer = producers.computeIfAbsent(name, (it) -> connect(args[0], it));
      if (words[1].equals("send")) {
        if (!name.equals("plain") && open.add(name)) producer.beginTransaction();
        var record = new ProducerRecord<>(args[1], 0, HexFormat.of().parseHex(words[2]), words[3]);
        record.headers().add("tenant_id", "shop".getBytes());
        producer.send(record).get();
        continue;
      }
      open.remove(name);
      if (words[1].equals("commit")) producer.commitTransaction();
      else producer.abortTransaction();
    }
    producers.values().forEach(KafkaProducer::close);
  }
}
