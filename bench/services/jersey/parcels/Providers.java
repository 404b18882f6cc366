package parcels;

import com.fasterxml.jackson.databind.*;
import java.io.*;
import java.lang.annotation.Annotation;
import java.lang.reflect.Type;
import java.nio.charset.StandardCharsets;
import java.util.NoSuchElementException;
import javax.ws.rs.*;
import javax.ws.rs.core.*;
import javax.ws.rs.ext.*;

public class Providers {
    public static class Label {
        private final String text;

        Label(String text) { this.text = text; }

        byte[] print() { return text.getBytes(StandardCharsets.UTF_8); }
    }

    public interface Note {
        String text();
    }

    @Provider
    public static class Absent implements ExceptionMapper<NoSuchElementException> {
        @Override
        public Response toResponse(NoSuchElementException failure) { return Response.status(404).entity("no such parcel").build(); }
    }

    @Provider
    public static class Mappers implements ContextResolver<ObjectMapper> {
        private final ObjectMapper mapper = new ObjectMapper().enable(SerializationFeature.INDENT_OUTPUT);

        @Override
        public ObjectMapper getContext(Class<?> type) { return mapper; }
    }

    @Provider
    @Produces("text/x-label")
    public static class Labels implements MessageBodyWriter<Label> {
        @Override
        public boolean isWriteable(Class<?> type, Type generic, Annotation[] marks, MediaType media) { return type == Label.class; }

        @Override
        public long getSize(Label label, Class<?> type, Type generic, Annotation[] marks, MediaType media) { return -1; }

        @Override
        public void writeTo(
                Label label, Class<?> type, Type generic, Annotation[] marks, MediaType media, MultivaluedMap<String, Object> headers,
                OutputStream out) throws IOException {
            out.write(label.print());
        }
    }

    @Provider
    @Consumes("text/x-note")
    public static class Notes implements MessageBodyReader<Note> {
        @Override
        public boolean isReadable(Class<?> type, Type generic, Annotation[] marks, MediaType media) { return type == Note.class; }

        @Override
        public Note readFrom(
                Class<Note> type, Type generic, Annotation[] marks, MediaType media, MultivaluedMap<String, String> headers,
                InputStream in) throws IOException {
            String line = new BufferedReader(new InputStreamReader(in, StandardCharsets.UTF_8)).readLine();
            return () -> line;
        }
    }
}
