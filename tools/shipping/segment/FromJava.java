import com.segment.analytics.Analytics;
import com.segment.analytics.messages.AliasMessage;
import com.segment.analytics.messages.IdentifyMessage;
import com.segment.analytics.messages.TrackMessage;
import java.util.Map;

/** Usage: FromJava URL TOKEN. Sends a visit with Segment's SDK for Java, and runs until stopped. */
public class FromJava {
  public static void main(String[] args) {
    var analytics = Analytics.builder(args[1]).endpoint(args[0]).build();
    analytics.enqueue(TrackMessage.builder("Rated 👍").anonymousId("visitor"));
    analytics.enqueue(AliasMessage.builder("visitor").userId("u"));
    analytics.enqueue(
        IdentifyMessage.builder().userId("u").anonymousId("visitor").traits(Map.of("plan", "pro")));
    analytics.enqueue(
        TrackMessage.builder("Order Completed")
            .userId("u")
            .anonymousId("visitor")
            .properties(Map.of("revenue", 19.5)));
    analytics.flush();
  }
}
