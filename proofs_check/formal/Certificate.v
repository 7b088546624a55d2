(** * An accepted certificate proves its ratio *)

From Coq Require Import QArith Qreals Bool.
From Verichase Require Export Guarantee Nodes.
Import ListNotations.

Lemma all_spec m b : forallb b (seq 0 m) = true -> ∀ j < m, b j = true.
Proof. rewrite forallb_forall. intros each j Hj. apply each, in_seq. lia. Qed.

Lemma le_spec a b : Qle_bool a b = true <-> Q2R a <= Q2R b.
Proof. rewrite Qle_bool_iff. split; [apply Qle_Rle | apply Rle_Qle]. Qed.

Lemma lt_spec a b : negb (Qle_bool b a) = true <-> Q2R a < Q2R b.
Proof. rewrite negb_true_iff, <- not_true_iff_false, le_spec. lra. Qed.

Lemma eq_spec a b : Qeq_bool a b = true <-> Q2R a = Q2R b.
Proof. rewrite Qeq_bool_iff. split; [apply Qeq_eqR | apply eqR_Qeq]. Qed.

Lemma Q2R_integer z : Q2R (z # 1) = IZR z.
Proof. unfold Q2R. simpl. lra. Qed.

Lemma Q2R_quotient a b : Q2R (a / b) = Q2R a / Q2R b.
Proof.
  destruct (Qeq_dec b 0) as [zero | ?]; [|now apply Q2R_div].
  rewrite (Qeq_eqR (a / b) 0), (Qeq_eqR b 0), Q2R_integer
    by (rewrite zero; apply Qmult_0_r || easy).
  unfold Rdiv. rewrite Rinv_0. lra.
Qed.

#[local] Hint Rewrite le_spec lt_spec eq_spec Q2R_plus Q2R_minus Q2R_mult Q2R_quotient Q2R_integer
  : to_reals.

Section Accepted.
  Context `{setting} (C : certificate).
  Let r j := Q2R (node C j).
  Let v j := Q2R (value C j).

  Lemma area_in_reals m : Q2R (area C m) = ∑ j < m, (v j - v (S j)) * ((r j + r (S j)) / 2).
  Proof.
    induction m; cbn [area sum]; [apply Q2R_integer|]. rewrite (Qeq_eqR _ _ (Qred_correct _)).
    autorewrite with to_reals. rewrite IHm. unfold r, v. lra.
  Qed.

  Lemma accepted_guarantees : accepted C = true -> d = Q2R (its_d C) -> ε = Q2R (its_ε C) ->
    guarantees (Q2R (its_σ C)) (its_packing C) (Q2R (its_ratio C)).
  Proof.
    unfold accepted. set (m := length (its_nodes C)). rewrite !andb_true_iff.
    intros [[[[[[[[Hσ%lt_spec Hλ%le_spec] lengths%Nat.eqb_eq] ordered] has_1] ends%eq_spec]
      small%le_spec] packing] covering] Hd Hε.
    apply existsb_exists in has_1 as (one & [_ not_last]%in_seq & r_one%eq_spec).
    rewrite Q2R_integer, ?area_in_reals in *.
    assert (r_starts : r O = 0) by apply Q2R_integer.
    assert (v_starts : v O = v 1%nat) by (unfold v, value; now destruct (its_h C)).
    assert (r_rises : ∀ j < m, r j < r (S j)).
    { intros j Hj. now apply (all_spec _ _ ordered), andb_prop in Hj as [?%lt_spec _]. }
    assert (v_falls : ∀ j < (S m), v (S j) <= v j).
    { intros j Hj. destruct (le_lt_dec m j) as [| before].
      - replace j with m by lia. unfold v at 1, value. rewrite nth_overflow by (simpl; lia).
        rewrite Q2R_integer. unfold v. lra.
      - now apply (all_spec _ _ ordered), andb_prop in before as [_ ?%le_spec]. }
    assert (integral : tail_integral (interpolant m r v) (its_integral m r v))
      by now apply interpolant_integral.
    eapply potential_guarantees; [exact Hσ | exact Hλ | exact integral | | |].
    - intros packs. rewrite packs in packing. pose proof ε_range.
      eapply P_from_nodes; try eassumption; [sign|].
      intros j Hj%(all_spec _ _ packing). autorewrite with to_reals in Hj. now rewrite Hε.
    - destruct (Qeq_bool (its_d C) 1) eqn:single.
      + autorewrite with to_reals in single. eapply C_for_one_entry; [eassumption .. | lra |].
        erewrite h_at_1 by eassumption. apply (all_spec _ _ covering) in not_last as high.
        rewrite (proj2 (eq_spec _ _)) in high by now rewrite Q2R_integer.
        now autorewrite with to_reals in high.
      + eapply C_from_pairs; try eassumption.
        * exists (r m). split; [eapply last_above_1 | apply h_vanishes]; eauto using Rle_refl.
        * eapply pairs_from_nodes; try eassumption. intros i Hi j Hj low high.
          pose proof (all_spec _ _ (all_spec _ _ covering i Hi) j Hj) as pair. cbv beta in pair.
          rewrite (proj2 (le_spec _ 1)), (proj2 (lt_spec 1 _)) in pair by now rewrite Q2R_integer.
          cbn [andb] in pair. autorewrite with to_reals in pair. now rewrite Hd.
    - eapply Rle_trans; [now apply integral_le_trapezoids | exact small].
  Qed.
End Accepted.

(** A certificate with eight nodes and whole values, for the paper's algorithm. *)
Definition example := {|
  its_d := 2;  its_ε := 1 / 2;  its_σ := 1 / 8;  its_packing := true;  its_λ := 4;
  its_nodes := [1 / 32; 1 / 8; 1 / 4; 1 / 2; 1; 2; 4; 8]%Q;
  its_h := [96; 48; 22; 12; 6; 2; 1; 0]%Q;
  its_ratio := 32 |}.

Lemma example_bound `{run} : d = 2 -> ε = 1 / 2 -> competitive 32.
Proof.
  intros Hd Hε. rewrite <- Q2R_integer.
  apply (accepted_guarantees example); try easy; cbn [example its_d its_ε its_σ];
    autorewrite with to_reals; lra.
Qed.
