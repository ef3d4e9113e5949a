import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.serialization.ByteArraySerializer;

/** Arguments: BROKER TOPIC FILE... For each codec in turn, it sends the files as the records of one batch. */
public class CompressingProducer {
  public static void main(String[] args) throws Exception {
    for (String codec : new String[] {"gzip", "snappy", "lz4", "zstd"}) {
      Map<String, Object> config =
          Map.of("bootstrap.servers", args[0], "compression.type", codec, "batch.size", 1000000, "linger.ms", 10000);
      try (var producer = new KafkaProducer<>(config, new ByteArraySerializer(), new ByteArraySerializer())) {
        for (int index = 2; index < args.length; index++)
          producer.send(new ProducerRecord<>(args[1], "north".getBytes(), Files.readAllBytes(Path.of(args[index]))));
      }
    }
  }
}
