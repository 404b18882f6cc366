public class Chain {
    Chain next;

    Chain(Chain next) {
        this.next = next;
    }

    void close() {
        next.next = this;
    }

    public static void main(String[] args) {
        Chain first = new Chain(null);
        Chain second = new Chain(first);
        Chain third = new Chain(null);
        first.next = third;
        second.close();
    }
}
