package library.model;

import com.fasterxml.jackson.annotation.*;

@JsonTypeInfo(use = JsonTypeInfo.Id.NAME, property = "kind")
@JsonSubTypes(@JsonSubTypes.Type(value = Notice.Returned.class, name = "returned"))
public interface Notice {
    String describe();

    class Returned implements Notice {
        private Isbn isbn;

        public void setIsbn(Isbn isbn) { this.isbn = isbn; }

        @Override
        public String describe() { return "returned " + isbn; }
    }
}
