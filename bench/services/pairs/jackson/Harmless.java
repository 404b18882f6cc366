import com.fasterxml.jackson.databind.ObjectMapper;

public class Harmless {
    public static void main(String[] args) throws Exception {
        System.out.println(new ObjectMapper().readValue("{\"tide\": [1]}", Object.class));
    }
}
