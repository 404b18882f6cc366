package library.web;

import com.fasterxml.jackson.databind.ObjectMapper;
import java.time.LocalDate;
import java.util.*;
import java.util.concurrent.Callable;
import javax.validation.Valid;
import library.data.Books;
import library.model.*;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.http.*;
import org.springframework.transaction.support.TransactionTemplate;
import org.springframework.web.bind.annotation.*;
import org.springframework.web.servlet.mvc.method.annotation.StreamingResponseBody;

@RestController
@RequestMapping("/books")
public class BookController {
    public static class Totals {
        private int books;

        public int getBooks() { return books; }
        public void setBooks(int books) { this.books = books; }
    }

    private final Books books;
    @Autowired private TransactionTemplate transactions;
    @Autowired private ObjectMapper mapper;

    BookController(Books books) {
        this.books = books;
    }

    @GetMapping
    List<Book> all(Visitor visitor) {
        visitor.greet();
        return books.all();
    }

    @GetMapping("/{isbn}")
    Book one(@PathVariable Isbn isbn) {
        return books.find(isbn);
    }

    @PostMapping
    ResponseEntity<Book> add(@Valid @RequestBody Book book) {
        Book added = transactions.execute(status -> {
            books.add(Collections.singletonList(book));
            return book;
        });
        return ResponseEntity.status(HttpStatus.CREATED).body(added);
    }

    @PostMapping("/import")
    String load(@RequestBody CsvConverter.Table table) {
        books.add(table.books());
        return "done";
    }

    @GetMapping("/search")
    List<Books.Title> search(@RequestParam String title, @RequestParam LocalDate since) {
        return books.titled(title);
    }

    @GetMapping("/count")
    String count() throws Exception {
        return mapper.writeValueAsString(mapper.readValue("{\"books\":" + books.count() + "}", Totals.class));
    }

    @GetMapping("/export")
    StreamingResponseBody export() {
        return out -> mapper.writeValue(out, books.all());
    }

    @GetMapping("/slowly")
    Callable<Integer> slowly() {
        return () -> books.count();
    }
}
