package garden.web;

import javax.websocket.*;
import javax.websocket.server.*;

@ServerEndpoint(value = "/sensors/{plot}", decoders = Sensors.Codec.class, encoders = Sensors.Codec.class, configurator = Sensors.Greeter.class)
public class Sensors {
    public static class Reading {
        private final int degrees;

        Reading(int degrees) { this.degrees = degrees; }

        Reading inFahrenheit() { return new Reading(degrees * 9 / 5 + 32); }

        String text() { return Integer.toString(degrees); }
    }

    public static class Codec implements Decoder.Text<Reading>, Encoder.Text<Reading> {
        @Override public void init(EndpointConfig settings) {}
        @Override public boolean willDecode(String text) { return text.matches("\\d+"); }
        @Override public Reading decode(String text) { return new Reading(Integer.parseInt(text)); }
        @Override public String encode(Reading reading) { return reading.text(); }
        @Override public void destroy() {}
    }

    public static class Greeter extends ServerEndpointConfig.Configurator {
        @Override
        public boolean checkOrigin(String origin) { return origin == null; }
    }

    @OnOpen
    public void open(@PathParam("plot") String plot, Session session) { session.getUserProperties().put("plot", plot); }

    @OnMessage
    public Reading read(Reading reading) { return reading.inFahrenheit(); }

    @OnClose
    public void close(Session session) { session.getUserProperties().clear(); }
}
