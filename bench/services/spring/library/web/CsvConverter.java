package library.web;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.*;
import library.model.*;
import org.springframework.http.*;
import org.springframework.http.converter.AbstractHttpMessageConverter;
import org.springframework.util.StreamUtils;

public class CsvConverter extends AbstractHttpMessageConverter<CsvConverter.Table> {
    static class Table {
        private final String[] cells;

        Table(String text) { cells = text.split(","); }

        List<Book> books() {
            Book book = new Book();
            book.setIsbn(Isbn.of(cells[0]));
            book.setTitle(cells[1]);
            return Collections.singletonList(book);
        }
    }

    public CsvConverter() {
        super(new MediaType("text", "csv"));
    }

    @Override
    protected boolean supports(Class<?> type) {
        return type == Table.class;
    }

    @Override
    protected Table readInternal(Class<? extends Table> type, HttpInputMessage in) throws IOException {
        return new Table(StreamUtils.copyToString(in.getBody(), StandardCharsets.UTF_8));
    }

    @Override
    protected void writeInternal(Table table, HttpOutputMessage out) throws IOException {
        StreamUtils.copy(String.join(",", table.cells), StandardCharsets.UTF_8, out.getBody());
    }
}
