import java.io.IOException;
import java.net.CookieManager;
import java.net.URI;
import java.net.http.*;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * Sends the requests of a file to a port of the loopback interface, and fails if one gets another status. A line is
 * `STATUS METHOD PATH [CONTENT-TYPE BODY]`, or `101 WS PATH MESSAGE...` for a WebSocket, where `binary` sends some bytes.
 */
public class Driver {
    public static void main(String[] args) throws Exception {
        HttpClient client = HttpClient.newBuilder()
                .version(HttpClient.Version.HTTP_1_1)
                .proxy(HttpClient.Builder.NO_PROXY)
                .cookieHandler(new CookieManager())
                .build();
        String server = "://127.0.0.1:" + Integer.parseInt(args[0]);
        int failures = 0;
        for (String line : Files.readAllLines(Path.of(args[1]))) {
            if (line.isBlank() || line.startsWith("#")) continue;
            String[] words = line.split(" ", 5);
            if (words[1].equals("WS")) {
                talk(client, URI.create("ws" + server + words[2]), line.split(" "));
                continue;
            }
            HttpRequest.Builder request = HttpRequest.newBuilder(URI.create("http" + server + words[2]));
            request.timeout(Duration.ofMinutes(2)).header("Accept-Encoding", "gzip");
            if (words.length == 5) request.header("Content-Type", words[3]);
            request.method(words[1], HttpRequest.BodyPublishers.ofString(words.length == 5 ? words[4] : ""));
            int status = send(client, request.build());
            if (status != Integer.parseInt(words[0])) {
                System.out.println("got " + status + " for " + line);
                failures++;
            }
        }
        System.exit(failures == 0 ? 0 : 1);
    }

    private static int send(HttpClient client, HttpRequest request) throws Exception {
        AtomicInteger status = new AtomicInteger();
        try {
            client.send(request, head -> {
                status.set(head.statusCode());
                return HttpResponse.BodySubscribers.discarding();
            });
        } catch (IOException failure) {
            // This client cannot read a body that has trailers.
            if (status.get() == 0) throw failure;
        }
        return status.get();
    }

    private static void talk(HttpClient client, URI address, String[] words) throws Exception {
        WebSocket socket = client.newWebSocketBuilder().buildAsync(address, new WebSocket.Listener() {}).join();
        for (int i = 3; i < words.length; i++) {
            if (words[i].equals("binary")) socket.sendBinary(ByteBuffer.wrap(new byte[] {1, 2, 3}), true).join();
            else socket.sendText(words[i], true).join();
            Thread.sleep(400);
        }
        socket.sendClose(WebSocket.NORMAL_CLOSURE, "").join();
    }
}
