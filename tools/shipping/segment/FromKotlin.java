import com.segment.analytics.kotlin.core.RequestFactory;
import com.segment.analytics.kotlin.core.Telemetry;
import com.segment.analytics.kotlin.core.compat.ConfigurationBuilder;
import com.segment.analytics.kotlin.core.compat.JavaAnalytics;
import java.net.HttpURLConnection;
import java.net.URI;
import java.util.Map;
import java.util.concurrent.Semaphore;

/**
 * Usage: FromKotlin URL WRITE_KEY. Sends a visit with the core of Segment's SDK for Android,
 * and runs until stopped.
 */
public class FromKotlin {
  public static void main(String[] args) throws InterruptedException {
    var host = URI.create(args[0]).getAuthority() + "/v1";
    Telemetry.INSTANCE.setEnable(false);
    var uploads = new Semaphore(0);
    var requests =
        new RequestFactory() {
          @Override
          public HttpURLConnection openConnection(String url) {
            if (!url.startsWith("https://" + host)) throw new IllegalArgumentException(url);
            // The SDK knows only HTTPS, which the service leaves to a proxy.
            var connection = super.openConnection(url.replace("https:", "http:"));
            if (url.endsWith("/b")) uploads.release();
            return connection;
          }
        };
    var configuration =
        new ConfigurationBuilder(args[1])
            .setApplication("shop")
            .setApiHost(host)
            .setCdnHost(host)
            .setRequestFactory(requests)
            .setFlushInterval(1)
            .build();
    configuration.setErrorHandler(
        error -> {
          error.printStackTrace();
          return kotlin.Unit.INSTANCE;
        });

    var analytics = new JavaAnalytics(configuration);
    // The SDK names an event's user later, in the background, so each call waits for its upload.
    analytics.track("Rated 👍");
    uploads.acquire();
    analytics.alias("u");
    uploads.acquire();
    analytics.identify("u", Map.of("plan", "pro"));
    uploads.acquire();
    analytics.track("Order Completed", Map.of("revenue", 19.5));
    Thread.currentThread().join();
  }
}
